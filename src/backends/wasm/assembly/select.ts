// Copies some columns of sparse rows into another matrix, in two passes: each row's length, and then its entries.
import { at, Job } from "./job";

/** What `job.input` points to. ../select.ts writes it in this order. */
@unmanaged
class Selection {
  /** For each column of the source: its place in the copy, or −1. */
  places: usize;
  /** 0, or for each column of the copy a shift and a scale. */
  transforms: usize;
  /** The place of a 1 that ends each row, or −1. */
  ones: i32;
  /** The copy's start of the source's first row, and of those after it. */
  rowStart: usize;
  columnIndex: usize;
  indexBytes: i32;
  values: usize;
}

function placeOf<Index>(places: usize, columnIndex: usize, entry: i32): i32 {
  return load<i32>(at<i32>(places, <i32>load<Index>(at<Index>(columnIndex, entry))));
}

/** Leaves each row's length where its end will be. */
export function countSelected<Index>(job: Job, first: i32, rows: i32): void {
  const selection = changetype<Selection>(job.input);
  const places = selection.places;
  const columnIndex = job.columnIndex;
  for (let i = first; i < first + rows; i++) {
    let length = <i32>(selection.ones >= 0);
    const end = load<i32>(at<i32>(job.rowStart, i + 1));
    for (let e = load<i32>(at<i32>(job.rowStart, i)); e < end; e++) {
      length += <i32>(placeOf<Index>(places, columnIndex, e) >= 0);
    }
    store<i32>(at<i32>(selection.rowStart, i + 1), length);
  }
}

function copyRows<Index, OutIndex>(job: Job, selection: Selection, first: i32, rows: i32): void {
  const places = selection.places;
  const transforms = selection.transforms;
  const columnIndex = job.columnIndex;
  const values = job.values;
  const outIndex = selection.columnIndex;
  const outValues = selection.values;
  let out = load<i32>(at<i32>(selection.rowStart, first));
  for (let i = first; i < first + rows; i++) {
    const end = load<i32>(at<i32>(job.rowStart, i + 1));
    for (let e = load<i32>(at<i32>(job.rowStart, i)); e < end; e++) {
      const place = placeOf<Index>(places, columnIndex, e);
      if (place < 0) continue;
      let value = load<f64>(at<f64>(values, e));
      if (transforms)
        value = (value - load<f64>(at<v128>(transforms, place))) * load<f64>(at<v128>(transforms, place), 8);
      store<OutIndex>(at<OutIndex>(outIndex, out), place);
      store<f64>(at<f64>(outValues, out++), value);
    }
    if (selection.ones < 0) continue;
    store<OutIndex>(at<OutIndex>(outIndex, out), selection.ones);
    store<f64>(at<f64>(outValues, out++), 1);
  }
}

export function copySelected<Index>(job: Job, first: i32, rows: i32): void {
  const selection = changetype<Selection>(job.input);
  if (selection.indexBytes == 2) copyRows<Index, u16>(job, selection, first, rows);
  else copyRows<Index, i32>(job, selection, first, rows);
}
