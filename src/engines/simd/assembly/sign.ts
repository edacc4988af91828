import { Batch, END_OF_TEXT, INNER_STATE_BEFORE, Item, OUTER_STATE_BEFORE, Piece, Template } from './batch';
import { absorb, DIGEST_STRIDE, DIGESTS, digestBytes, queueEnding, resetState, storeDigests } from './lanes';
import { BLOCK, LANES, ROW, STATE } from './state';
import { copy, DIGEST, percentEncode, RAW, writeHex } from './text';

const LENGTH_CLASSES: usize = 256;
const FIRST_OF_LENGTH = memory.data(256 * 4, 16);
const LANE_ITEMS = memory.data(8 * 4, 16);

let lastDigestAt: usize = 0;

function render(batch: Batch, item: Item, text: usize, start: usize, digest: usize): usize {
  let to = start;
  let at = changetype<usize>(item.template) + text;
  let piece = changetype<Piece>(at);
  while (true) {
    at += offsetof<Piece>();
    to = copy(to, at, piece.literalBytes);
    at += piece.literalBytes;
    if (piece.encoding === END_OF_TEXT) return to;
    if (piece.encoding === DIGEST) {
      lastDigestAt = to;
      to = writeHex(to, digest, digestBytes(batch.hash));
    } else {
      const bounds = item.bounds + <usize>piece.slot * 4;
      const from = batch.text + load<usize>(bounds);
      const bytes = load<usize>(bounds, 4) - load<usize>(bounds);
      to = piece.encoding === RAW ? copy(to, from, bytes) : percentEncode(to, from, bytes, piece.encoding);
    }
    piece = changetype<Piece>(at);
  }
}

function itemIn(lane: usize): Item {
  return changetype<Item>(load<usize>(lane * 4, LANE_ITEMS));
}

function digestOf(lane: usize): usize {
  return DIGESTS + lane * DIGEST_STRIDE;
}

function resumeState(lane: usize, words: usize): void {
  for (let word: usize = 0; word < 8; word++)
    store<u32>(word * ROW + lane * 4, load<u32>(words + word * 4), STATE);
}

function hashCanonicalTexts(batch: Batch, lanes: usize): void {
  resetState(batch.hash);
  for (let lane: usize = 0; lane < lanes; lane++) {
    const item = itemIn(lane);
    const message = batch.laneBuffers + lane * batch.laneBytes;
    const bytes = render(batch, item, item.template.canonical, message, digestOf(lane)) - message;
    queueEnding(batch.hash, lane, message, bytes, bytes);
  }
  absorb(batch.hash, true);
  storeDigests(batch.hash);
}

function hashInnerHmacs(batch: Batch, lanes: usize): void {
  for (let lane: usize = 0; lane < lanes; lane++) {
    const item = itemIn(lane);
    const message = batch.laneBuffers + lane * batch.laneBytes;
    const bytes = render(batch, item, item.template.stringToSign, message, digestOf(lane)) - message;
    resumeState(lane, changetype<usize>(item.template) - INNER_STATE_BEFORE);
    queueEnding(batch.hash, lane, message, bytes, item.template.innerBytes + bytes);
  }
  absorb(batch.hash, false);
  storeDigests(batch.hash);
}

function hashOuterHmacs(batch: Batch, lanes: usize): void {
  const bytes = digestBytes(batch.hash);
  for (let lane: usize = 0; lane < lanes; lane++) {
    const message = batch.laneBuffers + lane * batch.laneBytes;
    copy(message, digestOf(lane), bytes);
    resumeState(lane, changetype<usize>(itemIn(lane).template) - OUTER_STATE_BEFORE);
    queueEnding(batch.hash, lane, message, bytes, BLOCK + bytes);
  }
  absorb(batch.hash, false);
  storeDigests(batch.hash);
}

function signLanes(batch: Batch, lanes: usize): void {
  hashCanonicalTexts(batch, lanes);
  hashInnerHmacs(batch, lanes);
  hashOuterHmacs(batch, lanes);
  for (let lane: usize = 0; lane < lanes; lane++) {
    writeHex(itemIn(lane).signature, digestOf(lane), digestBytes(batch.hash));
  }
}

/** Writes each item's line in order, with room for its signature, and files the item under its length. */
function writeLines(batch: Batch): usize {
  memory.fill(FIRST_OF_LENGTH, 0, LENGTH_CLASSES * 4);
  let to = batch.output;
  let bounds = batch.bounds;
  for (let index: usize = 0; index < batch.count; index++) {
    const item = changetype<Item>(batch.items + index * offsetof<Item>());
    item.template = changetype<Template>(load<usize>(batch.templateOf + index * 4));
    item.bounds = bounds;
    bounds += item.template.valueCount * 4;

    const end = render(batch, item, item.template.output, to, DIGESTS);
    item.signature = lastDigestAt;
    const first = FIRST_OF_LENGTH + ((end - to) % LENGTH_CLASSES) * 4;
    item.next = load<usize>(first);
    store<usize>(first, changetype<usize>(item));
    to = end;
  }
  return to;
}

/**
 * Returns the length of the output. Items of one length are hashed together: their lanes end together,
 * and the blocks after the key repeat from one set of lanes to the next, which spares their schedules.
 */
export function signBatch(batch: Batch): usize {
  const end = writeLines(batch);
  let lanes: usize = 0;
  for (let length: usize = 0; length < LENGTH_CLASSES; length++) {
    for (
      let item = load<usize>(length * 4, FIRST_OF_LENGTH);
      item !== 0;
      item = changetype<Item>(item).next
    ) {
      store<usize>(lanes * 4, item, LANE_ITEMS);
      lanes = (lanes + 1) % LANES;
      if (lanes === 0) signLanes(batch, LANES);
    }
  }
  if (lanes > 0) signLanes(batch, lanes);
  return end - batch.output;
}
