import { type Platform, platform } from "../platform.ts";
import { adapterAdvice, gpu, gpuHazard } from "./gpu.ts";
import { cores, spawn } from "./threads.ts";

Object.assign(platform, { gpu, adapterAdvice, gpuHazard, cores, spawn } satisfies Platform);

export * from "../index.ts";
