import { channel } from 'node:diagnostics_channel';
import type { Warn } from './errors.js';
import { type Message, spell } from './wording.js';

/** A process warning can carry only text, so the message goes here unspelt, for the command. */
const warnings = channel('signpool:warning');

export function onWarning(listener: (message: Message) => void): void {
  warnings.subscribe((message) => listener(message as Message));
}

/** Gives a function that emits the first warning of each code. */
export function warningsOnce(): Warn {
  const warned = new Set<string>();
  return (code, message) => {
    if (warned.has(code)) return;
    warned.add(code);
    warnings.publish(message);
    process.emitWarning(spell(message), { type: 'SignpoolWarning', code });
  };
}
