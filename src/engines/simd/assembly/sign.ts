import { Batch, END_OF_TEXT, INNER_STATE_BEFORE, Item, OUTER_STATE_BEFORE, Piece, Template } from './batch';
import { compress, digestBytes, resetState } from './hashes';
import { absorb, DIGEST_STRIDE, DIGESTS, gatherRows, queueEnding, storeDigests } from './lanes';
import { ACTIVE, BLOCK, GROUP, LANES, ROW, STATE, useLanes, WORDS, width } from './state';
import {
  BASE64_DIGEST,
  copy,
  DIGEST,
  percentEncode,
  prepareBase64,
  RAW,
  writeBase64,
  writeHex,
} from './text';

const SIGNATURE_BYTES: usize = 32;
const LENGTH_CLASSES: usize = 256;
const FIRST_OF_LENGTH = memory.data(256 * 4, 16);
const LANE_ITEMS = memory.data(16 * 4, 16);
const LANE_STATES = memory.data(16 * 4, 16);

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
    } else if (piece.encoding === BASE64_DIGEST) {
      to = writeBase64(to, digest, digestBytes(batch.hash));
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

/** Loads the HMAC state that lies `before` each lane's template. An idle lane takes the last item's. */
function resumeStates(lanes: usize, before: usize): void {
  for (let lane: usize = 0; lane < width / 4; lane++)
    store<usize>(lane * 4, changetype<usize>(itemIn(min(lane, lanes - 1)).template) - before, LANE_STATES);
  gatherRows(STATE, LANE_STATES, 32, false);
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
    queueEnding(batch.hash, lane, message, bytes, item.template.innerBytes + bytes);
  }
  resumeStates(lanes, INNER_STATE_BEFORE);
  absorb(batch.hash, false);
}

/** The message is the inner digest, whose words are in rows already, and its padding (FIPS 180-4, 5.1.1). */
function hashOuterHmacs(batch: Batch, lanes: usize): void {
  const bytes = digestBytes(batch.hash);
  for (let group: usize = 0; group < width; group += GROUP) {
    let at = group;
    for (; at < bytes * LANES; at += ROW) v128.store(at, v128.load(at, STATE), WORDS);
    v128.store(at, i32x4.splat(1 << 31), WORDS);
    for (at += ROW; at < 15 * ROW; at += ROW) v128.store(at, i32x4.splat(0), WORDS);
    v128.store(at, i32x4.splat(<i32>(BLOCK + bytes) * 8), WORDS);
    v128.store(group, i32x4.splat(-1), ACTIVE);
  }
  resumeStates(lanes, OUTER_STATE_BEFORE);
  compress(batch.hash, 0);
  storeDigests(batch.hash);
}

function signLanes(batch: Batch, lanes: usize, isDirect: bool): void {
  useLanes(lanes);
  if (!isDirect) hashCanonicalTexts(batch, lanes);
  hashInnerHmacs(batch, lanes);
  hashOuterHmacs(batch, lanes);
  for (let lane: usize = 0; lane < lanes; lane++) {
    if (isDirect) copy(itemIn(lane).signature, digestOf(lane), SIGNATURE_BYTES);
    else writeHex(itemIn(lane).signature, digestOf(lane), digestBytes(batch.hash));
  }
}

function itemAt(batch: Batch, index: usize): Item {
  return changetype<Item>(batch.items + index * offsetof<Item>());
}

/** Gives each item its template and its values. */
function startItems(batch: Batch): void {
  memory.fill(FIRST_OF_LENGTH, 0, LENGTH_CLASSES * 4);
  let bounds = batch.bounds;
  for (let index: usize = 0; index < batch.count; index++) {
    const item = itemAt(batch, index);
    item.template = changetype<Template>(load<usize>(batch.templateOf + index * 4));
    item.bounds = bounds;
    bounds += item.template.valueCount * 4;
  }
}

function fileUnder(length: usize, item: Item): void {
  const first = FIRST_OF_LENGTH + (length % LENGTH_CLASSES) * 4;
  item.next = load<usize>(first);
  store<usize>(first, changetype<usize>(item));
}

/**
 * Items of one length are hashed together: their lanes end together, and the blocks after the key repeat
 * from one set of lanes to the next, which spares their schedules.
 */
function signByLength(batch: Batch, isDirect: bool): void {
  let lanes: usize = 0;
  for (let length: usize = 0; length < LENGTH_CLASSES; length++) {
    for (
      let item = load<usize>(length * 4, FIRST_OF_LENGTH);
      item !== 0;
      item = changetype<Item>(item).next
    ) {
      store<usize>(lanes * 4, item, LANE_ITEMS);
      lanes = (lanes + 1) % LANES;
      if (lanes === 0) signLanes(batch, LANES, isDirect);
    }
  }
  if (lanes > 0) signLanes(batch, lanes, isDirect);
}

/** Writes the lines first, with room for their signatures. Returns the length of the output. */
export function signBatch(batch: Batch): usize {
  startItems(batch);
  let to = batch.output;
  for (let index: usize = 0; index < batch.count; index++) {
    const item = itemAt(batch, index);
    const end = render(batch, item, item.template.output, to, DIGESTS);
    item.signature = lastDigestAt;
    fileUnder(end - to, item);
    to = end;
  }
  signByLength(batch, false);
  return to - batch.output;
}

/** For templates whose values are in the string to sign. The lines come last, because escaped base64 has no fixed length. */
export function signBatchDirectly(batch: Batch): usize {
  startItems(batch);
  for (let index: usize = 0; index < batch.count; index++) {
    const item = itemAt(batch, index);
    item.signature = batch.signatures + index * SIGNATURE_BYTES;
    fileUnder(load<usize>(item.bounds + item.template.valueCount * 4) - load<usize>(item.bounds), item);
  }
  signByLength(batch, true);
  prepareBase64();
  let to = batch.output;
  for (let index: usize = 0; index < batch.count; index++) {
    const item = itemAt(batch, index);
    to = render(batch, item, item.template.output, to, item.signature);
  }
  return to - batch.output;
}
