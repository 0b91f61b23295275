from experiments.pictures import measure


def test_the_benchmark_reports_the_files_that_it_wrote(tmp_path):
    lines = measure(hours=0.1, count=2, folder=tmp_path)
    for line, name in zip(lines, ("overview.png", "report.html"), strict=True):
        assert line.startswith(name)
        assert f" {(tmp_path / name).stat().st_size / 1e6:.1f} MB," in line
