/** A parsed text as plain data: a string when it has no arguments. */
export type Message = string | Part[];

export type Part = string | Placeholder;

export type Placeholder =
  | { kind: 'value'; name: string }
  | { kind: 'number'; name: string; options?: Intl.NumberFormatOptions; scale?: number; offset?: number }
  | { kind: 'date'; name: string; options?: Intl.DateTimeFormatOptions }
  | { kind: 'select'; name: string; cases: Case[] }
  | { kind: 'plural'; name: string; cases: Case[]; type: Intl.PluralRuleType; offset: number };

export type Case = [selector: string, parts: Part[]];

/** Every placeholder of a message, those inside its cases too. */
export function placeholdersOf(message: Message): Placeholder[] {
  if (typeof message === 'string') return [];
  return message.flatMap((part) => {
    if (typeof part === 'string') return [];
    return 'cases' in part ? [part, ...part.cases.flatMap(([, parts]) => placeholdersOf(parts))] : [part];
  });
}
