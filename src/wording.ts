/** How a message names what the caller gave. The command has flags where the library has options. */
export interface Words {
  /** `prose` is how the library's sentence reads, where that is more than the option's name. */
  option(name: string, prose?: string): string;
  duration(seconds: number, unit?: string): string;
  durationsUpTo(seconds: number): string;
  aDate: string;
  usePathStyle: string;
  useAutoEngine: string;
  credentialsFunction: string;
}

/** A sentence that names an option is a function, so that each front end can say it in its own words. */
export type Message = string | ((words: Words) => string);

export const LIBRARY_WORDS: Words = {
  option: (name, prose = name) => prose,
  duration: (seconds, unit = '') => seconds + unit,
  durationsUpTo: (seconds) => `whole seconds from 1 to ${seconds}`,
  aDate: 'a valid Date',
  usePathStyle: 'Use path style',
  useAutoEngine: 'Use the auto engine',
  credentialsFunction: 'The credentials function',
};

export function spell(message: Message, words: Words = LIBRARY_WORDS): string {
  return typeof message === 'string' ? message : message(words);
}
