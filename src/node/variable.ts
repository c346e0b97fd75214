/** A variable of the environment. Where the host forbids reading it, as Deno may, it counts as not set. */
export function variable(name: string): string | undefined {
  try {
    return process.env[name];
  } catch {
    return undefined;
  }
}
