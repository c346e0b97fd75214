// The row function as a kernel of its own, between two products.

// [vector][row]: the products on the way in, and r on the way out.
@group(0) @binding(5) var<storage, read_write> rowValues: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
  let i = itemOf(thread);
  if (i < rows.quads) {
    rowFunction(Place(i, thread.id.z, thread.id.z * rows.quads + i, rows.quads));
  }
}
