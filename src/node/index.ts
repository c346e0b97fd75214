import { type Platform, platform } from "../platform.ts";
import { adapterAdvice, gpu } from "./gpu.ts";
import { cores, spawn } from "./threads.ts";

Object.assign(platform, { gpu, adapterAdvice, cores, spawn } satisfies Platform);

export * from "../index.ts";
