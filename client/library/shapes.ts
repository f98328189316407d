// What api.d.ts is checked against. In the package, scripts/library-types.js spells these out from the schemas.
import type { InputOf, OperationName, OutputOf } from "../operations/operations.ts";
import type { CallOptions } from "./api.js";

export type { RunEvent } from "../../schemas/event.ts";
export type { Member } from "../../schemas/member.ts";
export type { Message } from "../../schemas/message.ts";
export type { RunView as Run } from "../../schemas/views/run.ts";

export type Inputs = { [Name in OperationName]: InputOf<Name> };
export type Outputs = { [Name in OperationName]: OutputOf<Name> };
export type Operations = {
  [Name in OperationName]: (input: Inputs[Name], options?: CallOptions) => Promise<Outputs[Name]>;
};
