import { describe, expect, test } from "vitest";
import { choose, commandModel, menu, nearly, pageModel, pressFit } from "../browser/support/actions.ts";
import { useSite } from "../browser/support/site.ts";
import { hasShared, sharedPath } from "../support/shared.ts";

describe.runIf(hasShared)("real files fitted through the page give the command's models", () => {
  const site = useSite({ webgpu: true });

  describe.each(["auto", "webgpu"])("on %s", (backend) => {
    test.each([
      ["titanic.csv", "Survived"],
      ["coil2000.csv", "CARAVAN"],
    ])("%s", async (name, target) => {
      const path = sharedPath("data", name);
      const page = await site.open("train", { timeout: 600_000 });
      expect(await choose(page, "Choose a file", path)).toBe("");
      await menu(page, "target").selectOption({ label: target });
      await menu(page, "backend").selectOption(backend);
      expect(await pressFit(page)).toBe("");

      const model = await pageModel(page);
      const expected = commandModel(site.folder, path, "--target", target);
      expect(model.backend).toBe(backend === "auto" ? "wasm" : "webgpu");
      expect(model.objective).toBeCloseTo(expected.objective, 12);
      expect(model).toMatchObject(nearly(expected, (value) => expect.closeTo(value, backend === "auto" ? 6 : 4)));
    });
  });
});
