#!/usr/bin/env node
import { definePresign } from './commands/presign.js';
import { runProgram } from './program.js';

// Compiling code is much of a one-key run, so `presign` does without the other commands.
if (process.argv[2] === 'presign') runProgram([definePresign]);
else void import('./all-commands.js').then(({ ALL_COMMANDS }) => runProgram(ALL_COMMANDS));
