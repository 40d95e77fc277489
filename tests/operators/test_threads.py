import threading

from igkt_gui.operators import threads


def test_work_alongside_ends_with_the_block_and_its_fault_stays_there(monkeypatch):
    monkeypatch.setattr(threads, "fft_workers", lambda samples: 2)
    seen = []

    def work():
        seen.append(threading.current_thread())
        raise ValueError

    with threads.alongside(work, 1):
        pass
    assert len(seen) == 1
    assert seen[0] is not threading.current_thread()
    assert not seen[0].is_alive()


def test_small_data_get_no_second_thread():
    seen = []
    with threads.alongside(lambda: seen.append(1), 100):
        pass
    assert not seen
