// Pans and zooms the stage, which holds the picture, within its frame.

export const ZOOM_STEP = 1.25;
const SMALLEST_SCALE = 0.02;
const LARGEST_SCALE = 4;
// A small diagram that filled the frame would look like a poster.
const LARGEST_FIT = 1.3;
// Labels cannot be read below this scale.
export const READABLE_SCALE = 0.6;
// This leaves room, in pixels, for the handles around a block and for the controls in the corners.
const MARGIN = 48;
const DOT_SPACING = 20;

export class Viewport {
  scale = 1;
  x = 0;
  y = 0;
  /** The picture is kept fitted to the frame until the user moves it. */
  fitting = true;
  #size = { width: 1, height: 1 };
  #frameSize = { width: 0, height: 0 };

  constructor(frame, stage, onMove) {
    this.frame = frame;
    this.stage = stage;
    this.onMove = onMove;
    new ResizeObserver(() => this.#followFrame()).observe(frame);
  }

  /** Keeps the middle of the view in the middle of a frame that has changed its size, or fills new room. */
  #followFrame() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    this.x += (width - this.#frameSize.width) / 2;
    this.y += (height - this.#frameSize.height) / 2;
    const isAllInView = this.#size.width * this.scale < width && this.#size.height * this.scale < height;
    this.fitting ||= isAllInView && width > this.#frameSize.width;
    this.#frameSize = { width, height };
    this.resize(this.#size);
  }

  /** Takes note of the size of a new picture. */
  resize(size) {
    this.#size = size;
    if (this.fitting) {
      this.fit();
    } else {
      this.#apply();
    }
  }

  fit() {
    const { width, height } = this.#size;
    const across = (this.frame.clientWidth - MARGIN) / width;
    const down = (this.frame.clientHeight - 1.5 * MARGIN) / height;
    this.fitting = true;
    this.scale = Math.max(SMALLEST_SCALE, Math.min(across, down, LARGEST_FIT));
    this.x = (this.frame.clientWidth - width * this.scale) / 2;
    this.y = (this.frame.clientHeight - height * this.scale) / 2;
    this.#apply();
  }

  panBy(across, down) {
    this.fitting = false;
    this.x += across;
    this.y += down;
    this.#apply();
  }

  /** Zooms about a point of the frame, which stays where it is. */
  zoomBy(factor, about = { x: this.frame.clientWidth / 2, y: this.frame.clientHeight / 2 }) {
    const scale = Math.min(LARGEST_SCALE, Math.max(SMALLEST_SCALE, this.scale * factor));
    const shrink = 1 - scale / this.scale;
    this.scale = scale;
    this.panBy((about.x - this.x) * shrink, (about.y - this.y) * shrink);
  }

  /** Pans as little as will bring a box of the picture into view. A fitted picture is all in view already. */
  reveal(box) {
    if (!box || this.fitting) {
      return;
    }
    const seen = this.toFrame(box);
    const across = shiftInto(seen.left, seen.right, this.frame.clientWidth);
    const down = shiftInto(seen.top, seen.bottom, this.frame.clientHeight);
    this.panBy(across, down);
  }

  /** Brings a box into view at a scale at which its label can be read. */
  revealReadably(box) {
    if (this.scale < READABLE_SCALE) {
      const seen = this.toFrame(box);
      this.zoomBy(1 / this.scale, { x: seen.left, y: seen.top });
    }
    this.reveal(box);
  }

  /** Returns where a box of the picture lies in the frame. */
  toFrame(box) {
    return {
      left: box.left * this.scale + this.x,
      top: box.top * this.scale + this.y,
      right: box.right * this.scale + this.x,
      bottom: box.bottom * this.scale + this.y,
    };
  }

  /** Returns where a pointer is in the frame. */
  framePoint(event) {
    const frame = this.frame.getBoundingClientRect();
    return { x: event.clientX - frame.left, y: event.clientY - frame.top };
  }

  /** Returns where a pointer is in the picture. */
  picturePoint(event) {
    const point = this.framePoint(event);
    return { x: (point.x - this.x) / this.scale, y: (point.y - this.y) / this.scale };
  }

  #apply() {
    // However far the user pans, a corner of the picture stays in the frame.
    this.x = Math.min(this.frame.clientWidth - MARGIN, Math.max(MARGIN - this.#size.width * this.scale, this.x));
    this.y = Math.min(this.frame.clientHeight - MARGIN, Math.max(MARGIN - this.#size.height * this.scale, this.y));
    this.stage.style.transform = `translate(${this.x}px, ${this.y}px) scale(${this.scale})`;
    // The dots move with the picture, and thin out by halves so that they never crowd.
    const spacing = (DOT_SPACING * this.scale) / 2 ** Math.round(Math.log2(this.scale));
    this.frame.style.backgroundSize = `${spacing}px ${spacing}px`;
    this.frame.style.backgroundPosition = `${this.x}px ${this.y}px`;
    this.onMove();
  }
}

/** Returns the least shift that brings a span within a length. A span that is too long stays where it is. */
function shiftInto(start, end, length) {
  if (end - start > length - 2 * MARGIN) {
    return 0;
  }
  return Math.max(0, MARGIN - start) + Math.min(0, length - MARGIN - end);
}
