// The one button on a sheet of labels.

document.querySelector("button")?.addEventListener("click", () => print());
