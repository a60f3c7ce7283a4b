// Feeds pictures to the QR reader, which is fetched only when somebody scans.

async function reader() {
  const module = await import("./qr-reader.js");
  await module.default();
  return module.read_code;
}

/**
 * @param {Awaited<ReturnType<typeof reader>>} readCode
 * @param {CanvasImageSource} source
 * @param {number} width
 * @param {number} height
 * @param {number} longestSide
 */
function read(readCode, source, width, height, longestSide) {
  const scale = Math.min(longestSide / Math.max(width, height), 4);
  const canvas = Object.assign(document.createElement("canvas"), { width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
  // A transparent background would read as black.
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(source, 0, 0, canvas.width, canvas.height);
  try {
    return readCode(canvas.width, new Uint8Array(context.getImageData(0, 0, canvas.width, canvas.height).data.buffer));
  } catch {
    // The reader is a module of its own, so a picture that trips it up ends nothing else.
    return undefined;
  }
}

/**
 * Rejects only if the reader cannot be fetched.
 * @param {Blob} file
 */
export async function scanPicture(file) {
  const readCode = await reader();
  const picture = await createImageBitmap(file).catch(() => undefined);
  for (const side of [1000, 1800, 500]) {
    const text = picture && read(readCode, picture, picture.width, picture.height, side);
    if (text !== undefined) return text;
  }
  return undefined;
}

/**
 * Shows the camera in `video` until it sees a code, or until that element is hidden or gone.
 * @param {HTMLVideoElement} video
 */
export async function scanCamera(video) {
  const readCode = await reader();
  const stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment", width: { ideal: 1280 } } });
  try {
    Object.assign(video, { srcObject: stream, muted: true, playsInline: true });
    video.play().catch(() => {});
    while (video.offsetParent) {
      const text = video.videoWidth ? read(readCode, video, video.videoWidth, video.videoHeight, 900) : undefined;
      if (text !== undefined) return text;
      await new Promise((resolve) => setTimeout(resolve, 150));
    }
    return undefined;
  } finally {
    stream.getTracks().forEach((track) => track.stop());
  }
}
