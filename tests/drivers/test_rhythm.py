from tieback.drivers.rhythm import Rhythm


def test_a_line_cut_by_a_brief_reopening_is_doubted():
    rhythm = Rhythm()
    for step in range(6):
        rhythm.hear(b"1000.007\r\n", 0.3 * step)
    rhythm.hear(b"1000", 1.8)
    rhythm.reconnected()
    assert rhythm.cut_lines(b".007\r\n", 2.6) == (False, True)
    assert rhythm.cut_lines(b"1000.007\r\n", 2.6) == (False, False)


def test_only_a_stream_can_miss_a_beat():
    rhythm = Rhythm()
    rhythm.hear(b"9.97\r\n", 0)
    assert not rhythm.missed_a_beat(60)
    for second in (1, 2):
        rhythm.hear(b"9.98\r\n", second)
    assert (rhythm.missed_a_beat(3.1), rhythm.missed_a_beat(4)) == (False, True)
