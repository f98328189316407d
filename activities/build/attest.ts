import { version } from "../../infra/system/home.ts";
import { type Built, type BuiltImage, Inventory, PAPERS } from "../../schemas/built.ts";
import { imageName, repositoryOf } from "../../schemas/image-name.ts";
import { PROVENANCE, type Resource, type Signed, STATEMENT_TYPE, type Statement } from "../../schemas/statement.ts";
import { signStatement } from "../evidence/sign.ts";
import type { Step } from "../step.ts";
import { orderOf, projectName } from "./bench.ts";

const BUILD_TYPE = "urn:waggle:build:v1";
const BUILDER = "urn:waggle:worker";
const CYCLONEDX = "https://cyclonedx.org/bom";
const CYCLONEDX_JSON = "application/vnd.cyclonedx+json";
const REFERENCE = "https://in-toto.io/attestation/reference/v0.1";
/** Statements go into a git note, so a larger SBOM is referred to by its digest. */
const MAX_EMBEDDED_BYTES = 64 * 1024;

/** Signs the provenance and the SBOM. The same build gives the same statements. */
export async function attestBuild(
  step: Step,
  built: Built,
  stored: string,
): Promise<{ provenance: Signed; sbom: Signed }> {
  const inventory = Inventory.parse(await step.bus.blobs.getJson(stored));
  const subject: Resource[] = [
    ...built.outputs.map(({ path, kind, sha256 }) => ({
      name: path,
      digest: { [kind === "file" ? "sha256" : "dirHash"]: sha256 },
    })),
    ...built.images.flatMap(subjectsOf),
  ];
  const about = (predicateType: string, predicate: Statement["predicate"]): Statement => ({
    _type: STATEMENT_TYPE,
    subject,
    predicateType,
    predicate,
  });
  const document = await step.bus.blobs.get(inventory.sbom);
  const sbom = { name: PAPERS.sbom, digest: { sha256: built.sbom?.sha256 ?? "" }, mediaType: CYCLONEDX_JSON };
  const references = [{ ...sbom, downloadLocation: `urn:waggle:run:${step.run.id}:${PAPERS.sbom}` }];
  const ofSbom =
    document.length <= MAX_EMBEDDED_BYTES
      ? about(CYCLONEDX, JSON.parse(document.toString()))
      : about(REFERENCE, { attester: { id: BUILDER }, references });
  return {
    provenance: await signStatement(step, "build", about(PROVENANCE, await provenanceOf(step, built, inventory, sbom))),
    sbom: await signStatement(step, "sbom", ofSbom),
  };
}

async function provenanceOf(
  step: Step,
  built: Built,
  { lockfiles }: Inventory,
  sbom: Resource,
): Promise<Statement["predicate"]> {
  const { id, head, repository, environment } = step.run;
  const { recipe, hermetic, tags, push } = orderOf(step.run);
  const source = {
    name: projectName(step.run),
    ...(repository.remote && { uri: `git+${repository.remote}` }),
    digest: { gitCommit: head, gitTree: await (await step.repository()).treeId(head) },
  };
  const bases = built.images.flatMap((image) => image.bases);
  return {
    buildDefinition: {
      buildType: BUILD_TYPE,
      externalParameters: {
        commit: head,
        dir: repository.dir,
        setup: environment?.setup,
        build: recipe,
        hermetic,
        tags,
        push,
      },
      internalParameters: { network: built.network, sandbox: built.sandbox },
      resolvedDependencies: [
        source,
        ...lockfiles.map(({ path, gitBlob }) => ({ name: path, digest: { gitBlob } })),
        ...bases.map(({ name, digest }) => ({ uri: `docker://${name}`, ...(digest && { digest: digestOf(digest) }) })),
      ],
    },
    runDetails: {
      builder: { id: BUILDER, version: { waggle: version() } },
      metadata: { invocationId: id, startedOn: built.startedAt, finishedOn: built.finishedAt },
      byproducts: [sbom],
    },
  };
}

/** One for each repository that it was pushed to, or else one under its own name. */
function subjectsOf({ name: image, digest, pushed }: BuiltImage): Resource[] {
  const repositories = [...new Set(pushed.map((tag) => repositoryOf(imageName(tag))))];
  const annotations = { image, pushed: repositories.length > 0 };
  return (annotations.pushed ? repositories : [image]).map((name) => ({ name, digest: digestOf(digest), annotations }));
}

function digestOf(digest: string): Resource["digest"] {
  return { sha256: digest.replace("sha256:", "") };
}
