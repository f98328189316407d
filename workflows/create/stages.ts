import { features, seal } from "./features.ts";
import { initialize } from "./initialize.ts";

export const CREATE_STAGES = { initialize, features, seal };
