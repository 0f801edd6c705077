# Keeps a pull request that applies the pending changesets, and publishes the packages once it is merged.
name: Release
on:
  workflow_run: { workflows: [Test], types: [completed], branches: [main] }
concurrency: release
permissions: { contents: write, pull-requests: write }
jobs:
  release:
    if: github.event.workflow_run.conclusion == 'success' && github.event.workflow_run.event == 'push'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: pnpm/action-setup@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm run build && npm run build:types
      - uses: changesets/action@v1
        with: { publish: pnpm exec changeset publish }
        env:
          GITHUB_TOKEN: ${{ secrets.GITHUB_TOKEN }}
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
