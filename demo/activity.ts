import { html } from "../src/report/markup.ts";
import { show } from "./dom.ts";
import { type InputOf, type Job, type JobName, type Listeners, startJob } from "./jobs.ts";

export interface Activity {
  /** Cancels the job before, if it is still going. */
  run<Name extends JobName>(
    label: string,
    name: Name,
    input: InputOf<Name>,
    listeners: Pick<Listeners<Name>, "onUpdate" | "onResult">,
  ): void;
}

/** Runs one job at a time, and shows its progress, a Cancel button and any failure without moving the page. */
export function createActivity(toast: HTMLElement): Activity {
  show(toast, html`<p role="status"></p><p role="alert"></p><progress></progress><button type="button"></button>`);
  const [status, alert, bar, button] = toast.children as unknown as [Element, Element, HTMLProgressElement, Element];
  let running: Job | undefined;

  const display = (state: "idle" | "busy" | "failed", text = "", share?: number): void => {
    toast.dataset.state = state;
    show(status, state === "busy" && text);
    show(alert, state === "failed" && text);
    show(button, state === "busy" ? "Cancel" : "Dismiss");
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
  };
  const end = (): void => {
    running?.cancel();
    display("idle");
  };

  display("idle");
  button.addEventListener("click", end);
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !toast.closest("[hidden]")) end();
  });

  return {
    run(label, name, input, { onUpdate, onResult }) {
      end();
      display("busy", label);
      running = startJob(name, input, {
        onUpdate,
        onProgress: (text, share) => display("busy", text, share),
        onFailure: (message) => display("failed", message),
        onResult(result) {
          end();
          onResult?.(result);
        },
      });
    },
  };
}
