name: bddtrace performance gate
description: Replay BDD traces on the base and on the change of a package, and fail on a regression.
inputs:
  traces:
    description: Traces, folders of them, or a suite file, separated by spaces, in the change's checkout.
    required: true
  backend:
    description: The backend, with paths relative to the built tree, such as plugin:lib=./libmine.so.
    required: true
  build:
    description: The shell command that builds the package in a fresh tree.
    default: make
  base:
    description: The commit to compare against.
    default: ${{ github.event.pull_request.base.sha || github.event.before }}
  bench-arguments:
    description: Further arguments of `bddtrace bench`.
    default: --repeat 1
  compare-arguments:
    description: Further arguments of `bddtrace compare`.
    default: --fail-on inconclusive
outputs:
  results:
    description: A folder with the results folders `base` and `change`.
    value: ${{ runner.temp }}/bddtrace-gate/results
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: echo "key=$("$GITHUB_ACTION_PATH/action/gate.sh" key)" >>"$GITHUB_OUTPUT"
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/bddtrace
        key: bddtrace-${{ steps.source.outputs.key }}
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/action/gate.sh" install "$RUNNER_TEMP/bddtrace"'
    # Saved at once, since a job that the gate fails saves no cache at its end.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/bddtrace
        key: bddtrace-${{ steps.source.outputs.key }}
    - shell: bash
      env:
        TRACES: ${{ inputs.traces }}
        BACKEND: ${{ inputs.backend }}
        BUILD: ${{ inputs.build }}
        BASE: ${{ inputs.base }}
        BENCH_ARGUMENTS: ${{ inputs.bench-arguments }}
        COMPARE_ARGUMENTS: ${{ inputs.compare-arguments }}
      run: >
        PATH="$RUNNER_TEMP/bddtrace/bin:$PATH"
        "$GITHUB_ACTION_PATH/action/gate.sh" run "$RUNNER_TEMP/bddtrace-gate"
