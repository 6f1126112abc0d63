from tools.skipped import never_ran


def test_a_test_must_run_on_some_database(tmp_path):
    def report(name, **reasons):
        skips = {test: reason and f'<skipped message="{reason}"/>' for test, reason in reasons.items()}
        cases = "".join(f'<testcase classname="t" name="{test}">{skip}</testcase>' for test, skip in skips.items())
        (tmp_path / name).write_text(f"<testsuites><testsuite>{cases}</testsuite></testsuites>")
        return tmp_path / name

    sqlite = report("a", plain="", race="only on PostgreSQL", browser="no Chromium", real="../shared is absent")
    assert never_ran([sqlite, report("b", plain="", race="")]) == {"t::browser": "no Chromium"}
    assert set(never_ran([sqlite])) == {"t::browser", "t::race"}
