// A translated field in a form: one argument, with an input for each language.
import { z } from 'zod';
import { checkTranslations, initialValue, isTranslations, type FieldDefinition } from '../orm/index.js';
import type { FieldSettings } from './model-form-types.js';

/** It is sent as `title[original]`, `title[fr]` and so on, or as plain text in the visitor's language. */
export function translatedSchema(
  field: FieldDefinition,
  plain: z.ZodType,
  settings: FieldSettings,
): z.ZodType {
  const text = { ...plain.meta(), type: 'string', fromModel: true };
  const hasDefault = field.default !== undefined;
  const schema = z
    .unknown()
    .meta({
      anyOf: [text, { type: 'object', additionalProperties: { anyOf: [text, { type: 'null' }] } }],
      translated: true,
      fromModel: true,
      ...(hasDefault && { initial: () => initialValue(field) }),
      ...(hasDefault || field.nullable ? { whenEmpty: () => initialValue(field) } : {}),
      ...settings,
    })
    .overwrite((value) =>
      hasDefault && isTranslations(value) && value.original === null
        ? { ...value, original: initialValue(field) }
        : value,
    )
    .superRefine((value, context) => {
      for (const [lang, { message, args }] of checkTranslations(field, value))
        context.addIssue({ code: 'custom', message, path: lang ? [lang] : [], params: { textArgs: args } });
    });
  return hasDefault || field.nullable ? schema.optional() : schema;
}
