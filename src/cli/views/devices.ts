import type { AdapterDescription, Devices } from "../../backends/devices.ts";
import { formatBytes, formatCount, formatCountOf } from "../../text/format.ts";
import type { Block, Fact } from "../../text/layout.ts";
import { facts, paragraph } from "./layout.ts";

function limitFacts({ limits, timestampQueries }: AdapterDescription): Fact[] {
  return [
    ...Object.entries(limits).map(([name, value]): Fact => {
      return [name, name.endsWith("Size") ? formatBytes(value) : formatCount(value)];
    }),
    ["timestamp-query", timestampQueries ? "yes" : "no"],
  ];
}

export function devicesView({ adapter, backends, threads, advice }: Devices): (Block | undefined)[] {
  const kind = adapter?.software ? "a software adapter: it runs on the CPU, slowly" : "a hardware GPU";
  return [
    facts([
      ["Adapter", adapter ? `${adapter.name} (${kind})` : "none found"],
      adapter?.description ? ["Driver", adapter.description] : undefined,
      ["Backends", backends.join(", ")],
      ["wasm", `up to ${formatCountOf(threads, "thread")}`],
      [
        "auto",
        adapter && !adapter.software
          ? "takes webgpu for a large problem if a short trial favours it, else wasm"
          : "takes wasm",
      ],
    ]),
    adapter ? facts(limitFacts(adapter)) : paragraph(`For the webgpu backend: ${advice}`),
  ];
}
