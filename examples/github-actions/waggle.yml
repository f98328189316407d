# Copy this to .github/workflows/, and make its jobs required checks of your default branch.
# A pull request can edit this file, so have CODEOWNERS cover it.
#
# Set two variables of the repository:
#   WAGGLE_SOURCE      where npm gets Waggle, pinned: git+https://HOST/OWNER/waggle.git#COMMIT
#   WAGGLE_PUBLIC_KEY  what "waggle evidence key" prints on your workers
name: Waggle
on: pull_request
permissions:
  contents: read

env:
  BASE: origin/${{ github.base_ref }}
  WAGGLE_SOURCE: ${{ vars.WAGGLE_SOURCE }}

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with: { ref: "${{ github.event.pull_request.head.sha }}", fetch-depth: 0, persist-credentials: false }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - name: Install Waggle, and let its sandbox start
        working-directory: ${{ runner.temp }}
        run: |
          npm install --global --install-links "$WAGGLE_SOURCE"
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: waggle check --base "$BASE" --rules "$BASE" --out "$RUNNER_TEMP/checks"
      - uses: actions/upload-artifact@v4
        if: failure()
        with: { name: checks, path: "${{ runner.temp }}/checks" }

  verify:
    if: startsWith(github.head_ref, 'waggle/')
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with: { ref: "${{ github.event.pull_request.head.sha }}", fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - name: Install Waggle
        working-directory: ${{ runner.temp }}
        run: npm install --global --install-links "$WAGGLE_SOURCE"
      - name: Verify the evidence of this very commit
        env:
          KEY: ${{ vars.WAGGLE_PUBLIC_KEY }}
        run: |
          printf '%s\n' "$KEY" > "$RUNNER_TEMP/waggle.pem"
          waggle evidence fetch
          waggle verify --base "$BASE" --rules "$BASE" --key "$RUNNER_TEMP/waggle.pem"
