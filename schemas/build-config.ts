import * as z from "zod";
import { Duration, Size } from "./config-fields.ts";
import { parseImageName, REGISTRY_HOST } from "./image-name.ts";
import { Env, SecretReference } from "./secret-config.ts";

export const DEFAULT_BUILD_TIMEOUT = "1h";
export const DEFAULT_MAX_SIZE = "2GB";
const MOST_IMAGES = 20;
export const S3_CACHE = /^s3:\/\/([a-z0-9][a-z0-9.-]{1,62})(?:\/([\w./-]{0,200}))?$/;

const keyError = (text: string) => ({
  error: ({ code }: { code?: string }) => (code === "invalid_key" ? text : undefined),
});

const InnerPath = z
  .string()
  .min(1)
  .max(500)
  .refine(
    (path) => !path.startsWith("/") && !path.split("/").includes("..") && !/\p{Cc}/u.test(path),
    "expected a path inside the folder that is built",
  );
const HostPath = z.string().startsWith("/", "expected an absolute path");

const Platform = z.string().regex(/^linux\/[a-z0-9]+(\/v\d+)?$/, "expected a platform, such as linux/arm64");
const ArgumentName = z.string().regex(/^[A-Za-z_]\w*$/);
const ImageRepository = z.string().refine((text) => {
  const name = parseImageName(text);
  return name && !name.tag && !name.digest;
}, "expected an image's name without a tag, such as ghcr.io/acme/web");
const CacheReference = z
  .string()
  .refine(
    (text) => S3_CACHE.test(text) || (parseImageName(text) && !text.includes("@")),
    "expected an image's name, or s3://BUCKET/PREFIX",
  );
const Argument = z
  .union([z.string().max(10_000), z.number(), z.boolean()])
  .refine(
    (value) => !String(value).startsWith("secret:"),
    'an argument is kept in the image, so put this under "secrets"',
  );

export const ImageConfig = z
  .strictObject({
    context: InnerPath.describe("The folder that the Dockerfile copies from. Default `.`."),
    dockerfile: InnerPath.describe("Its Dockerfile. Default: `Dockerfile` or `Containerfile` in the context."),
    target: z
      .string()
      .regex(/^[A-Za-z][\w.-]*$/)
      .describe("The stage to build. Default: the last."),
    repository: ImageRepository.describe("Where `--push` sends it, such as `ghcr.io/acme/web`."),
    platforms: z.array(Platform).min(1).max(8).describe("Such as `linux/arm64`. Default: the builder's own."),
    args: z
      .record(ArgumentName, Argument, keyError("an argument's name has only letters, digits and _"))
      .describe("Values for `ARG`."),
    secrets: z
      .record(z.string().regex(/^\w[\w.-]*$/), SecretReference, keyError("an id has only letters, digits, ., - and _"))
      .describe("`secret://` references, by the id that `RUN --mount=type=secret` names."),
    cache: z
      .strictObject({
        from: CacheReference.describe("Where layers are taken from: an image's name, or `s3://BUCKET/PREFIX`."),
        to: CacheReference.describe("Where layers are sent, once the secrets check has passed."),
      })
      .partial(),
  })
  .partial();
export type ImageConfig = z.infer<typeof ImageConfig>;

/** `build` in `waggle.yaml`. */
export const BuildConfig = z
  .strictObject({
    run: z.string().trim().min(1).max(10_000).describe("The command that builds. It runs after set-up."),
    outputs: z.array(InnerPath).min(1).max(50).describe("Globs for the files and folders that it makes."),
    env: Env.describe("Its variables. A value may be a `secret://` reference."),
    timeout: Duration.describe(
      `For the command, and for each pull, build and push. Default \`${DEFAULT_BUILD_TIMEOUT}\`.`,
    ),
    images: z
      .record(
        z
          .string()
          .regex(/^[a-z0-9]+([._-][a-z0-9]+)*$/)
          .max(60),
        ImageConfig,
        keyError("an image's name has lowercase letters and digits, joined by ., - or _"),
      )
      .refine((images) => Object.keys(images).length <= MOST_IMAGES, `expected at most ${MOST_IMAGES} images`)
      .describe("Container images by name. They are built after the command."),
  })
  .partial()
  .refine(({ run, outputs }) => run || !outputs, { error: '"outputs" needs "run"', path: ["outputs"] })
  .refine(({ run, outputs, images = {} }) => !run || outputs || Object.keys(images).length > 0, {
    error: '"run" needs "outputs" or "images"',
    path: ["run"],
  });
export type BuildConfig = z.infer<typeof BuildConfig>;

const Registry = z
  .strictObject({
    insecure: z.boolean().describe("It speaks plain HTTP. Default `false`."),
    push: z.array(z.string().min(1)).describe("Globs for the repositories in it that take pushes. Default: all."),
  })
  .partial();

const Bucket = z.strictObject({
  region: z
    .string()
    .regex(/^[\w-]+$/)
    .describe("Its region. BuildKit's daemon uses its own AWS credentials."),
  endpoint: z
    .url({ protocol: /^https?$/ })
    .optional()
    .describe("The address of a store other than Amazon's."),
});

/** `builder` in `config.yaml`. */
export const BuilderConfig = z
  .strictObject({
    registries: z
      .record(z.string().regex(REGISTRY_HOST), Registry, keyError("expected a host, such as ghcr.io or localhost:5000"))
      .describe("The registries that builds may push to, and use credentials for, by host."),
    authFile: HostPath.describe("A file of credentials, as `docker login` writes it. Default: none."),
    buildkit: z.strictObject({
      address: z
        .string()
        .regex(/^(tcp:\/\/[\w.-]+:\d+|unix:\/\/\/.+)$/, "expected tcp://HOST:PORT or unix:///PATH")
        .describe("A BuildKit daemon, which then builds images in buildah's place."),
      ca: HostPath.optional().describe("The certificate of its authority, for TLS."),
      cert: HostPath.optional().describe("The worker's certificate."),
      key: HostPath.optional().describe("The worker's key."),
    }),
    buckets: z.record(z.string(), Bucket).describe("The S3 buckets that builds may use as caches, by name."),
    maxSize: Size.describe(`The most that one build may store. Default \`${DEFAULT_MAX_SIZE}\`.`),
  })
  .partial();
export type BuilderConfig = z.infer<typeof BuilderConfig>;
