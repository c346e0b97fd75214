// TensorFlow.js on its WebAssembly backend: full batches, Nesterov's momentum, and a gradient written out by hand
// to spare it the cost of layers and of automatic differentiation.
import * as tf from "@tensorflow/tfjs";
import "@tensorflow/tfjs-backend-wasm";
import { serve } from "../solvers/serve.js";
import { lipschitz, toAnswer, withIntercept } from "./design.js";

if (!(await tf.setBackend("wasm"))) throw new Error("TensorFlow.js has no WebAssembly backend here.");

await serve(`${tf.version.tfjs} on wasm`, ({ X, y, classes }) => {
  const design = withIntercept(X);
  const L = lipschitz(design, classes);
  const { rows, columns } = design;
  const outputs = classes === 2 ? 1 : classes;
  const A = tf.tensor2d(Float32Array.from(design.to1DArray()), [rows, columns]);
  const transposed = A.transpose();
  const target = classes === 2 ? tf.tensor2d(Float32Array.from(y), [rows, 1]) : tf.oneHot(y, classes).toFloat();
  const link = classes === 2 ? tf.sigmoid : tf.softmax;

  return ({ lambda, rate, momentum, steps }) => {
    const optimizer = tf.train.momentum(rate / L, momentum, true);
    const weights = tf.variable(tf.zeros([columns, outputs]));
    const penalty = tf.tensor2d([...new Array(columns - 1).fill(lambda), 0], [columns, 1]);
    for (let step = 0; step < steps; step++) {
      tf.tidy(() => {
        const residuals = link(A.matMul(weights)).sub(target);
        const gradient = transposed.matMul(residuals).div(rows).add(weights.mul(penalty));
        optimizer.applyGradients({ [weights.name]: gradient });
      });
    }
    const answer = toAnswer(tf.tidy(() => weights.transpose().arraySync()));
    tf.dispose([weights, penalty]);
    optimizer.dispose();
    return answer;
  };
});
