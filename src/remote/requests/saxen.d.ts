// As much of saxen as we use. It has no types of its own.
declare module 'saxen' {
  export class Parser {
    on(event: 'openTag', listener: (name: string, attributes: () => Record<string, string>) => void): this;
    on(event: 'closeTag' | 'text' | 'cdata', listener: (text: string) => void): this;
    on(event: 'warn', listener: (error: Error) => void): this;
    /** Throws at a fault. What is unfinished waits for the next piece. */
    write(piece: string): this;
    /** Lets go of the last piece. */
    end(): void;
  }
}
