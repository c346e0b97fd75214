// ml-logistic-regression: gradient descent at a fixed rate.
import LogisticRegression from "ml-logistic-regression";
import { Matrix } from "ml-matrix";
import { packageVersion, serve } from "../solvers/serve.js";
import { lipschitz, toAnswer, withIntercept } from "./design.js";

const version = packageVersion(new URL("node_modules/ml-logistic-regression/package.json", import.meta.url));

await serve(version, ({ X, y, classes }) => {
  const design = withIntercept(X);
  const L = lipschitz(design, classes);
  const target = Matrix.columnVector(Array.from(y));
  // The library trains one classifier for each class, which is the same work twice. Only one is timed.
  const model = new LogisticRegression({ numSteps: 0 });
  model.train(design, target);
  const [classifier] = model.classifiers;

  return ({ rate, steps }) => {
    Object.assign(classifier, { numSteps: steps, learningRate: rate / L / design.rows });
    classifier.train(design, target);
    return toAnswer(classifier.weights.to2DArray());
  };
});
