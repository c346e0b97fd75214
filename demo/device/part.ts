import type { Devices } from "../../src/backends/devices.ts";
import { createActivity } from "../activity.ts";
import { byId, show } from "../dom.ts";
import { adapterCard, fastBackends } from "./adapter.ts";
import { offerBenchmark } from "./benchmark.ts";
import { runCheck } from "./check.ts";

export interface DevicePart {
  /** The check runs when the part is first shown. */
  setVisible(visible: boolean): void;
}

export function devicePart(described: Promise<Devices>): DevicePart {
  const activity = createActivity(byId("device-activity"));
  const check = async (): Promise<void> => runCheck(fastBackends(await described), activity);
  let checked = false;

  byId("check-run").addEventListener("click", check);
  void described.then((devices) => {
    show(byId("device-adapter"), adapterCard(devices));
    offerBenchmark(devices, activity);
  });

  return {
    setVisible(visible) {
      if (visible && !checked) void check();
      checked ||= visible;
    },
  };
}
