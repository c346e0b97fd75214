import { setTimeout as sleep } from "node:timers/promises";
import { AdgdError } from "../errors.ts";
import { DamagedGzipError } from "../io/readers/unpack.ts";

const RETRIES = 3;
const FIRST_DELAY_MS = 250;
/** A server that says nothing for this long has failed. A slow download that keeps coming has not. */
const SILENCE_MS = 60_000;
const NOT_FOUND = 412;

export interface Request<T> {
  url: string;
  /** The message for status 412. */
  notFound: string;
  signal?: AbortSignal;
  /** Takes the body. An AdgdError, such as a limit or a full disk, is final; any other error leads to a retry. */
  consume(body: AsyncIterable<Uint8Array>, size?: number): Promise<T>;
}

async function attempt<T>({ url, notFound, signal, consume }: Request<T>): Promise<T> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(new Error("the server stopped answering")), SILENCE_MS);
  const cancel = (): void => controller.abort(signal?.reason);
  signal?.addEventListener("abort", cancel);
  try {
    // fetch asks for gzip and expands it.
    const response = await fetch(url, { signal: controller.signal });
    if (response.status === NOT_FOUND) throw new AdgdError(notFound);
    if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
    async function* body(): AsyncIterable<Uint8Array> {
      for await (const chunk of response.body ?? []) {
        timer.refresh();
        yield chunk;
      }
    }
    const size = response.headers.has("content-encoding") ? 0 : Number(response.headers.get("content-length"));
    return await consume(body(), size || undefined);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", cancel);
    controller.abort();
  }
}

/** Gets a URL, and tries again three times, each after twice as long a wait. */
export async function request<T>(options: Request<T>): Promise<T> {
  const { signal, url } = options;
  for (let retry = 0; ; retry++) {
    signal?.throwIfAborted();
    try {
      return await attempt(options);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof AdgdError && !(error instanceof DamagedGzipError)) throw error;
      if (retry === RETRIES) {
        const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
        const reason = (cause?.message || cause?.code || message).replace(/\.$/, "");
        throw new AdgdError(`Cannot get ${url} after ${RETRIES + 1} attempts: ${reason}.`);
      }
    }
    await sleep(FIRST_DELAY_MS * 2 ** retry, undefined, { signal });
  }
}
