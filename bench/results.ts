export interface Figure {
  suite: string;
  name: string;
  value: number;
  unit: string;
}

export interface Ratio {
  name: string;
  value: number;
  /** The goal, if there is one. */
  atLeast?: number;
  atMost?: number;
}

export class Results {
  readonly figures: Figure[] = [];
  readonly ratios: Ratio[] = [];

  add(suite: string, unit: string, values: Record<string, number>): void {
    for (const [name, value] of Object.entries(values)) this.figures.push({ suite, name, value, unit });
  }

  ratio(name: string, value: number, goal: Pick<Ratio, 'atLeast' | 'atMost'> = {}): void {
    this.ratios.push({ name, value, ...goal });
  }
}
