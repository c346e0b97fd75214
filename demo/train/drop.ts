/** Takes a file dropped anywhere on the page, which the browser would otherwise open in the page's place. */
export function onFileDropped(take: (file: File) => void): void {
  const highlight = (on: boolean): boolean => document.body.classList.toggle("dragging", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    highlight(false);
    if (!file) return;
    event.preventDefault();
    take(file);
  });
}
