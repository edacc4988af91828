import { KeyCache } from '../../signing/key-cache.js';
import type { Credentials } from '../../signing/types.js';
import { askSdk } from '../presigner.js';
import { fallback, isFallback } from '../route.js';
import { snapshot } from '../snapshot.js';
import type { Client, Fields } from '../types.js';
import { type Call, commandOf } from './call.js';
import { type InputShape, readShape, sampleInput } from './fields.js';
import { readLayout, readTime, type SdkRequest, type Trial } from './layout.js';
import { Options, sampleOptions } from './options.js';
import type { Verdict } from './proofs.js';
import { ignore, makeRecipe, type Recipe, refusal } from './recipe.js';
import { spellSettings } from './settings.js';
import { Signer } from './signer.js';

/** All of a client that can reach one caller's URL, but for the credentials. */
export interface Profile {
  /** As `spellSettings` gave them. */
  settings: string;
  /** The providers' answers, by the name of the setting. */
  answers: Fields;
  /** As `readHidden` gave it. */
  hidden: string;
}

const DIFFERENT = fallback('mismatch', "The SDK's URL for a sample of this shape is not the pool's.");
const DAY_MS = 86_400_000;
const SILENT = { debug: ignore, info: ignore, warn: ignore, error: ignore };
const AWKWARD = `aZ0/+=%20;:?#!'()*~$"\\`;

/**
 * Has the SDK sign a sample of the call's shape with sample credentials, and reads from its URL where each value
 * goes. The recipe stands only if it then gives the very same URL. An error of the SDK comes through.
 */
export async function probe(
  client: Client,
  profile: Profile,
  hasToken: boolean,
  call: Call,
): Promise<Verdict> {
  const credentials = {
    accessKeyId: `Key${AWKWARD}`,
    secretAccessKey: ` secret${AWKWARD}é `,
    sessionToken: hasToken ? `token,&${AWKWARD}` : undefined,
  };
  const tryOut = async (firstSlot: number): Promise<Trial> => {
    assertUnchanged(client, profile);
    const trial = await signSample(pin(client, profile, credentials), call, firstSlot);
    assertUnchanged(client, profile);
    return trial;
  };
  const trials = [await tryOut(1)];
  const layout = readLayout(trials[0] as Trial);
  if (isFallback(layout)) return layout;
  // A value that is not in the URL as it was given may be there in another form, which would pass for a constant.
  const placed = new Set([...layout.slots.query, ...layout.slots.headers].map(({ index }) => index));
  if (placed.size < call.values.length) trials.push(await tryOut(2));
  try {
    return judge(makeRecipe(layout), credentials, trials);
  } catch (error) {
    return refusal(error);
  }
}

function judge(recipe: Recipe, credentials: Credentials, trials: Trial[]): Verdict {
  const signer = new Signer(recipe, credentials, new KeyCache());
  for (const { sample, url } of trials) {
    const outcome = signer.signAlone(sample);
    if (outcome !== url) return typeof outcome === 'string' ? DIFFERENT : outcome;
  }
  return recipe;
}

/** The verdict is filed under the profile, where other clients find it. */
function assertUnchanged(client: Client, { settings }: Profile): void {
  if (spellSettings(client) !== settings) throw new Error('The client has changed.');
}

/** A client that always gives the profile's answers, and keeps the sample out of the user's log. */
function pin(client: Client, { answers }: Profile, credentials: Credentials): Client {
  const config: Fields = { ...client.config, credentials: async () => ({ ...credentials }), logger: SILENT };
  for (const name in answers) config[name] = async () => snapshot(answers[name]);
  // The presigner ignores the offset. A large one lets the check show it.
  config.systemClockOffset &&= DAY_MS;
  return { config: config as unknown as Client['config'], middlewareStack: client.middlewareStack.clone() };
}

async function signSample(client: Client, call: Call, firstSlot: number): Promise<Trial> {
  const input = sampleInput(call.input, firstSlot);
  const { values, constants } = readShape(input) as InputShape;
  const options = new Options(sampleOptions(call.options));
  const sample: Call = { ...call, input, values, options };
  let request: SdkRequest = { method: '', headers: {} };
  client.middlewareStack.add(
    (next) => (args) => {
      request = args.request as SdkRequest;
      return next(args);
    },
    { step: 'build', priority: 'low' },
  );
  const earliest = Math.floor(Date.now() / 1000);
  const url = await askSdk(client, commandOf(sample), options.given);
  // If the SDK's time is not the clock's, the nearest that is makes the URLs differ.
  options.time ??= Math.min(Math.max(readTime(url), earliest), Math.floor(Date.now() / 1000));
  return { sample, constants, url, request };
}
