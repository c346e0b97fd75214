// Starts the result at λ times the input. The parts of the matrix then add Aᵀr to it.

@group(0) @binding(1) var<storage> input: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> output: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
  if (itemOf(thread) < batch.quads) {
    let at = thread.id.z * batch.quads + itemOf(thread);
    output[at] = batch.lambda * input[at];
  }
}
