// A stored element of a sparse row or column.
struct Entry {
  index: u32,
  value: f32,
}
