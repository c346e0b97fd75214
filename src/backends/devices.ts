import { platform } from "../platform.ts";
import { BACKEND_NAMES, type BackendName } from "./backend.ts";
import { adapterName, findAdapter, isSoftware } from "./webgpu/adapter.ts";

const SHOWN_LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxComputeWorkgroupsPerDimension",
  "maxComputeInvocationsPerWorkgroup",
  "maxComputeWorkgroupStorageSize",
] as const;

export interface AdapterDescription {
  name: string;
  /** The driver's own words, which a browser may withhold. */
  description: string;
  /** Whether it runs on the CPU, so that its timings say nothing about a GPU. */
  software: boolean;
  timestampQueries: boolean;
  limits: Record<(typeof SHOWN_LIMITS)[number], number>;
}

export interface Devices {
  adapter?: AdapterDescription;
  /** The backends that work here. */
  backends: BackendName[];
  /** How many threads `wasm` can use. */
  threads: number;
  /** What to install, if there is no adapter. */
  advice?: string;
}

export async function describeDevices(): Promise<Devices> {
  const adapter = await findAdapter();
  const threads = platform.cores();
  if (!adapter) {
    return {
      backends: BACKEND_NAMES.filter((name) => name !== "webgpu"),
      threads,
      advice: await platform.adapterAdvice(),
    };
  }
  const limits = Object.fromEntries(SHOWN_LIMITS.map((name) => [name, adapter.limits[name]]));
  return {
    adapter: {
      name: adapterName(adapter.info),
      description: adapter.info?.description ?? "",
      software: isSoftware(adapter.info),
      timestampQueries: adapter.features.has("timestamp-query"),
      limits: limits as AdapterDescription["limits"],
    },
    backends: [...BACKEND_NAMES],
    threads,
  };
}
