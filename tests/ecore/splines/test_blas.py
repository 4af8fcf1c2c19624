from threadpoolctl import threadpool_info, threadpool_limits

from ecore.splines.blas import one_blas_thread


def threads():
    return {entry["num_threads"] for entry in threadpool_info() if entry["user_api"] == "blas"}


def test_the_last_to_leave_lifts_the_limit():
    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        during = threads()
        second.__exit__(None, None, None)
        assert during <= {1}
        assert threads() == before
