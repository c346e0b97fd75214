const FRAME_MILLISECONDS = 40;

/** How many steps the race has been allowed after this long: slow enough to follow at first, then ever faster. */
const allowedSteps = (seconds: number): number => 60 * seconds + 4.5 * seconds ** 3;

/**
 * Cuts the race into frames. Call the returned function after each step: at the end of a frame it calls `endFrame`,
 * and returns a promise for all runs to wait on. Unpaced, the frames only let messages in and out.
 */
export function pacer(paced: boolean, endFrame: () => unknown): (iteration: number) => Promise<void> | undefined {
  let frame = 1;
  let frameEnd = performance.now() + FRAME_MILLISECONDS;
  let interlude: Promise<void> | undefined;

  const nextFrame = async (): Promise<void> => {
    await new Promise((resolve) => setTimeout(resolve, frameEnd - performance.now()));
    await endFrame();
    frame++;
    frameEnd = performance.now() + FRAME_MILLISECONDS;
    interlude = undefined;
  };

  return (iteration) => {
    const ahead = paced && iteration >= allowedSteps((frame * FRAME_MILLISECONDS) / 1000);
    if (ahead || performance.now() >= frameEnd) interlude ??= nextFrame();
    return interlude;
  };
}
