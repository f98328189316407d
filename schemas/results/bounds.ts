/** Metadata that keeps bounds out of the schema which a model is sent with every request. They are still checked. */
export const UNSTATED_BOUNDS = { maxLength: undefined, maxItems: undefined, minimum: undefined, maximum: undefined };
