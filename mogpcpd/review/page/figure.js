// The view as a figure: a pen that notes what is drawn, for the server to write as SVG or PDF.

class NotingPen {
  shapes = [];
  // How far down the figure the drawing under way begins.
  top = 0;
  #measure = make("canvas").getContext("2d");
  #path = [];
  #dash = [];
  #area = null;
  #clips = [null];

  #note(shape, own) {
    this.shapes.push({ shape, clip: this.#clips.at(-1), ...own });
  }

  #point(x, y) {
    return [x, y + this.top].map((value) => Math.round(100 * clamp(value, -1e6, 1e6)) / 100);
  }

  #areaOf(x, y, width, height) {
    return [...this.#point(x, y), ...this.#point(width, height - this.top)];
  }

  save() {
    this.#clips.push(this.#clips.at(-1));
  }
  restore() {
    this.#clips.pop();
  }
  rect(...area) {
    this.#area = this.#areaOf(...area);
  }
  clip() {
    this.#clips[this.#clips.length - 1] = this.#area;
  }
  setLineDash(dash) {
    this.#dash = dash;
  }
  beginPath() {
    this.#path = [];
  }
  moveTo(x, y) {
    this.#path.push(null, this.#point(x, y));
  }
  lineTo(x, y) {
    this.#path.push(this.#point(x, y));
  }
  stroke() {
    this.#note("stroke", { points: this.#path, colour: this.strokeStyle, width: this.lineWidth, dash: this.#dash });
  }

  fillRect(...area) {
    // Where the screen darkens what lies below, paper lets it show through.
    this.#note("box", {
      area: this.#areaOf(...area),
      colour: `${this.fillStyle}${this.globalCompositeOperation === "darken" ? "99" : ""}`,
    });
  }

  measureText(text) {
    this.#measure.font = this.font;
    return this.#measure.measureText(text);
  }

  fillText(text, across, down) {
    const [[x, y], [, bold, size]] = [this.#point(across, down), /^(600 )?([\d.]+)px/.exec(this.font)];
    this.#note("text", {
      text,
      x,
      y,
      colour: this.fillStyle,
      size: Number(size),
      bold: Boolean(bold),
      align: this.textAlign,
    });
  }

  drawImage(canvas, ...area) {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    this.#note("image", {
      area: this.#areaOf(...area),
      columns: canvas.width,
      rgba: btoa(Array.from(data, (byte) => String.fromCharCode(byte)).join("")),
    });
  }
}

function drawingOfView(withTrends) {
  const [pen, { clientWidth: width, clientHeight: height }] = [new NotingPen(), element("traces")];
  if (withTrends) {
    const { x } = drawBands({ pen, width }, { still: true });
    const foot = trendsHeight({ still: true }) - AXIS_HEIGHT;
    for (const time of [shown.start, shown.start + shown.length]) line(pen, x(time), 0, x(time), foot, COLOURS.ink);
    pen.top = foot + AXIS_HEIGHT + 8;
  }
  drawTraces({ pen, width, height }, shown, { still: true });
  const lines = [""];
  setFont(pen, 10);
  for (const phrase of captionOf(shown).split(" · ")) {
    const longer = `${lines.at(-1)}${lines.at(-1) && " · "}${phrase}`;
    // The figure's font is wider than the screen's.
    if (1.2 * pen.measureText(longer).width < width - MARGINS.left) lines[lines.length - 1] = longer;
    else lines.push(phrase);
  }
  lines.forEach((text, at) => write(pen, text, MARGINS.left, height + 8 + 14 * at, { size: 10 }));
  return { width, height: pen.top + height + 4 + 14 * lines.length, shapes: pen.shapes };
}
