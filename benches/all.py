"""Every whole-process benchmark in one run, of about 45 minutes. It installs the peers."""

import against_peers
import company
import estimate
import from_python
import generator
import hedging
import imported_flows
import index_linked
import phase1
import reading
import scale
import speed
import standard_projection

if __name__ == "__main__":
    benchmarks = (
        speed,
        company,
        hedging,
        index_linked,
        against_peers,
        generator,
        scale,
        estimate,
        standard_projection,
        phase1,
        imported_flows,
        from_python,
    )
    for benchmark in (*benchmarks, reading):
        print(f"\n{benchmark.__doc__}", flush=True)
        benchmark.main()
