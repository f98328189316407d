import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { Version } from "@cyclonedx/cyclonedx-library/Spec";
import { JsonStrictValidator } from "@cyclonedx/cyclonedx-library/Validation";
import { publishFolder } from "../../infra/system/files.ts";
import { packagePath } from "../../infra/system/home.ts";

const BINDINGS = ["in-toto-attestation==0.9.3", "protobuf==5.29.5"];
const PARSE = `
import json, sys
from google.protobuf.json_format import Parse, ParseDict
from in_toto_attestation.predicates.provenance.v1.provenance_pb2 import Provenance
from in_toto_attestation.v1.resource_descriptor import ResourceDescriptor
from in_toto_attestation.v1.statement import Statement
from in_toto_attestation.v1 import statement_pb2
text = sys.stdin.read()
Statement.copy_from_pb(Parse(text, statement_pb2.Statement())).validate()
provenance = ParseDict(json.loads(text)["predicate"], Provenance())
definition, details = provenance.build_definition, provenance.run_details
assert definition.build_type and definition.external_parameters and details.builder.id
for resource in [*definition.resolved_dependencies, *details.byproducts]:
    ResourceDescriptor.copy_from_pb(resource).validate()
`;

/** What CycloneDX's own JSON Schema has against a document, or null. */
export function sbomFaults(text) {
  return new JsonStrictValidator(Version.v1dot6).validate(text);
}

/** Throws unless in-toto's own bindings take a statement of SLSA provenance, with no field that they do not know. */
export async function parseProvenance(text) {
  const folder = packagePath("node_modules/.cache", BINDINGS.join("+"));
  const install = (draft) =>
    execFileSync("python3", ["-m", "pip", "install", "-q", "--target", draft, ...BINDINGS], { stdio: "pipe" });
  if (!existsSync(folder)) await publishFolder(folder, install);
  execFileSync("python3", ["-c", PARSE], { input: text, env: { ...process.env, PYTHONPATH: folder }, stdio: "pipe" });
  return JSON.parse(text);
}
