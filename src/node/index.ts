import { type Platform, platform } from "../platform.ts";
import { adapterAdvice, gpu, gpuHazard } from "./gpu.ts";
import { scratch } from "./scratch.ts";
import { copy, cores, spawn } from "./threads.ts";

Object.assign(platform, { copy, gpu, adapterAdvice, gpuHazard, cores, spawn, scratch } satisfies Platform);

export * from "../index.ts";
