import { availableParallelism } from "node:os";
import { type Platform, platform } from "../platform.ts";
import { adapterAdvice, gpu } from "./gpu.ts";
import { spawn } from "./threads.ts";

Object.assign(platform, { gpu, adapterAdvice, cores: availableParallelism, spawn } satisfies Platform);

export * from "../index.ts";
