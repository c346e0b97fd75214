import type { BackendName } from "../../src/backends/backend.ts";
import type { Devices } from "../../src/backends/devices.ts";
import { tableBlock } from "../../src/report/blocks.ts";
import { type Content, html } from "../../src/report/markup.ts";
import { formatBytes, formatCount } from "../../src/text/format.ts";
import { numberColumn, tabulate, textColumn } from "../../src/text/table.ts";

/** The backends worth checking and timing here. */
export const fastBackends = ({ adapter }: Devices): BackendName[] => (adapter ? ["webgpu", "wasm"] : ["wasm"]);

export function adapterLine({ adapter }: Devices): string {
  if (!adapter) return "No WebGPU adapter";
  return adapter.software ? `${adapter.name} (software adapter)` : adapter.name;
}

function remark({ adapter, advice }: Devices): string {
  if (!adapter) return `The page goes on with wasm. ${advice}`;
  if (!adapter.software) return "The backend auto takes it when a problem is large enough to gain from it.";
  return "It runs the real shaders on the CPU, so its timings say nothing about a GPU, and auto never takes it.";
}

export function adapterCard(devices: Devices): Content {
  const { adapter, threads } = devices;
  const limits = Object.entries(adapter?.limits ?? {}).map(([name, value]) => ({
    name,
    value: name.endsWith("Size") ? formatBytes(value) : formatCount(value),
  }));
  const table = tabulate(
    [...limits, { name: "Threads for wasm", value: formatCount(threads) }],
    [textColumn("Limit", (limit) => limit.name), numberColumn("Value", (limit) => limit.value)],
  );
  return html`<header><h2>${adapterLine(devices)}</h2><p class="caption">${remark(devices)}</p></header>
${tableBlock("Limits", table)}
${!crossOriginIsolated && html`<p class="caption">More threads need a host that sends the cross-origin isolation headers.</p>`}`;
}
