import { spawnSync } from 'node:child_process';
import { readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { nodeBinary } from '../scripts/node-binary.js';
import { drawChart } from './chart.js';
import { type Ratio, Results } from './results.js';
import { awsSdk } from './suites/aws-sdk.js';
import { azure } from './suites/azure.js';
import { batches } from './suites/batches.js';
import { command } from './suites/command.js';
import { engines } from './suites/engines.js';
import { fresh } from './suites/fresh.js';
import { google } from './suites/google.js';
import { hashing } from './suites/hashing.js';
import { load } from './suites/load.js';
import { oss } from './suites/oss.js';
import { remote } from './suites/remote.js';
import { listing } from './suites/remote-listing.js';
import { signing } from './suites/signing.js';
import { start } from './suites/start.js';
import { wide } from './suites/wide.js';
import { figureTables, ratioTable } from './tables.js';

// `start` is first because a small process forks faster.
const SUITES = {
  start,
  fresh,
  'aws-sdk': awsSdk,
  signing,
  wide,
  oss,
  google,
  azure,
  engines,
  batches,
  hashing,
  command,
  remote,
  listing,
  load,
};

const flags = new Command('npm run bench --')
  .addOption(new Option('--only <suites...>', 'run some suites').choices(Object.keys(SUITES)))
  .option('--node <version>', 'run on this major version of Node, or on the binary at this path')
  .option('--json', 'print JSON, to save with npm run --silent')
  .option('--compare <file>', 'set the ratios against a saved run')
  .option('--chart <file>', "draw the signing suite's chart as SVG")
  .parse()
  .opts<{ only?: string[]; node?: string; json?: boolean; compare?: string; chart?: string }>();

if (flags.node) {
  const binary = /^\d+$/.test(flags.node) ? nodeBinary(flags.node) : flags.node;
  if (realpathSync(binary) !== realpathSync(process.execPath)) {
    const again = spawnSync(binary, [...process.execArgv, ...process.argv.slice(1)], { stdio: 'inherit' });
    process.exit(again.status ?? 1);
  }
}

function readSaved(path: string): Ratio[] {
  const text = readFileSync(path, 'utf8');
  // Without --silent, npm puts its own lines first.
  return JSON.parse(text.slice(text.indexOf('{'))).ratios;
}

const saved = flags.compare === undefined ? undefined : readSaved(flags.compare);
const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, Node ${process.versions.node}`;
const results = new Results();
for (const [name, run] of Object.entries(SUITES)) {
  if (flags.only && !flags.only.includes(name)) continue;
  console.error(`Running ${name}…`);
  await run(results);
}

if (flags.chart) writeFileSync(flags.chart, drawChart(results.figures, machine));
const tables = `\n${machine}\n\n${figureTables(results.figures)}\n${ratioTable(results.ratios, saved)}`;
if (flags.json) console.log(JSON.stringify({ machine, ...results }, undefined, 2));
(flags.json ? console.error : console.log)(tables);
