export const adapterAdvice = "Install a Vulkan driver for your GPU.";

export async function gpu(): Promise<GPU | undefined> {
  const dawn = await import("webgpu").catch(() => undefined);
  return dawn?.create([]);
}
