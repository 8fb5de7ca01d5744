import type { StandardSchemaV1 } from '@standard-schema/spec';

/** A validator of an object, from Zod or any other Standard Schema library. */
export type Schema = StandardSchemaV1<unknown, object>;

/** The arguments that a handler gets from a schema. */
export type Args<S extends Schema> = StandardSchemaV1.InferOutput<S>;
