import type { Blueprint, Feature } from "../../schemas/create/features.ts";
import { passingLine } from "../../schemas/create/wording.ts";
import { escaped, section } from "../../schemas/markdown.ts";
import { table } from "../../schemas/markup.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import type { Product } from "../products.ts";
import { bringProjectHome } from "./home.ts";

export const PROJECT: Product = { text: featuresText, bringHome: bringProjectHome };

async function featuresText({ bus }: Client, { creation }: RunState): Promise<string> {
  if (!creation?.blueprint || creation.features.length === 0) return "";
  const { features } = (await bus.blobs.getJson(creation.blueprint)) as Blueprint;
  const rows = features.map((each) => [
    each.id,
    each.title,
    creation.passing.includes(each.id) ? "yes" : "no",
    judgesOf(each),
  ]);
  const results = table(["Feature", "Title", "Passes", "Judged by"], rows, escaped);
  return section("The project", paragraphs(`${passingLine(creation)}.`, results));
}

function judgesOf({ check, probe }: Feature): string {
  const own = [check && "its own check", probe && "its browser probe"].filter(Boolean);
  return own.length ? `the project's checks, ${own.join(", ")}` : "only the project's checks";
}
