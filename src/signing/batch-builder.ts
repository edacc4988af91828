import type { SigningBatch } from '../engines/engine.js';
import type { Template } from '../engines/template.js';
import { type Fields, NO_FIELDS } from './request/fields.js';
import { areAlike, pushOwnValues, shapeOf } from './shape.js';
import type { SigningConfig } from './signing-config.js';
import type { TemplateCache } from './template-cache.js';

interface Shape {
  index: number;
  fixedLength: number;
}

/** A byte takes three once it is escaped. Counting a short text's bytes costs more than assuming three a character. */
function mostEscapedBytes(text: string): number {
  return 3 * (text.length > 128 ? Buffer.byteLength(text) : 3 * text.length);
}

function boundsOf(values: string[]): Uint32Array {
  const bounds = new Uint32Array(values.length + 1);
  for (let index = 0, end = 0; index < values.length; index++) {
    end += (values[index] as string).length;
    bounds[index + 1] = end;
  }
  return bounds;
}

/** V8 gives a string of 128 kB or more pages of its own, which cost more than signing what is in it. */
const PIECE_CHARACTERS = 100_000;

function inPieces(values: string[], bounds: Uint32Array): string[] {
  const step = Math.ceil(
    values.length / Math.ceil(((bounds[values.length] as number) + 1) / PIECE_CHARACTERS),
  );
  if (step === values.length) return [values.join('')];
  const pieces: string[] = [];
  for (let first = 0; first < values.length; first += step)
    pieces.push(values.slice(first, first + step).join(''));
  return pieces;
}

/** Collects checked requests and packs them for an engine. */
export class BatchBuilder {
  /** The most bytes that the output can have. */
  weight = 0;
  readonly #config: SigningConfig;
  readonly #cache: TemplateCache;
  readonly #templates: Template[] = [];
  readonly #templateOf: Uint32Array;
  #count = 0;
  readonly #values: string[];
  #valueCount = 0;
  readonly #shapes = new Map<string, Shape>();
  #last?: { fields: Fields; shape: Shape };

  constructor(config: SigningConfig, cache: TemplateCache, capacity: number) {
    this.#templateOf = new Uint32Array(capacity);
    this.#values = new Array(capacity);
    this.#config = config;
    this.#cache = cache;
  }

  /** If this throws, the request has left no trace in the batch. */
  add(key: string, fields: Fields): void {
    const shape = this.#last?.fields === fields ? this.#last.shape : this.#shapeFor(fields);
    this.#templateOf[this.#count++] = shape.index;
    this.weight += shape.fixedLength;
    this.push(key);
    if (fields !== NO_FIELDS)
      pushOwnValues(this, this.#config.provider, fields, this.#config.lifetime(fields.expiresIn));
  }

  /** Takes the next value of the request that is being added. */
  push(value: string): void {
    this.#values[this.#valueCount++] = value;
    this.weight += mostEscapedBytes(value);
  }

  pack(): SigningBatch {
    const values = this.#values;
    values.length = this.#valueCount;
    const bounds = boundsOf(values);
    const isFull = this.#count === this.#templateOf.length;
    const templateOf = isFull ? this.#templateOf : this.#templateOf.slice(0, this.#count);
    return {
      hash: this.#config.provider.hash,
      templates: this.#templates,
      templateOf,
      text: inPieces(values, bounds),
      bounds,
    };
  }

  #shapeFor(fields: Fields): Shape {
    if (this.#last && areAlike(this.#last.fields, fields)) return this.#last.shape;
    const config = this.#config;
    const lifetime = config.lifetime(fields.expiresIn);
    const id = shapeOf(config.provider, fields);
    let shape = this.#shapes.get(id);
    if (!shape) {
      const template = this.#cache.get(config, fields, lifetime);
      const fixedLength = Math.max(template.output.length, template.canonical.length);
      shape = { index: this.#templates.push(template) - 1, fixedLength };
      this.#shapes.set(id, shape);
    }
    this.#last = { fields, shape };
    return shape;
  }
}
