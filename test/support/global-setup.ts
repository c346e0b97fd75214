import { unpackSoftwareAdapter } from "../../src/node/software-adapter.ts";

/** Fills the cache once, rather than in each test process that finds it empty. */
export default function setup() {
  unpackSoftwareAdapter();
}
