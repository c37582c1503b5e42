"""The backup file and its refusals. tests/operations/test_backups.py runs whole restores."""

import gzip
import io
import json
import os
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest
from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.loader import MigrationLoader

from assessments.models import Project, Rating
from fmea_site.backup import BackupError, archive, dumping, files, loading, schema
from fmea_site.cli import main
from tests.cast import Cast
from tests.data.backups.make import BACKUP

WHOLE = BACKUP.read_bytes()


def edited(**changes):
    first, rest = gzip.decompress(WHOLE).split(b"\n", 1)
    manifest = json.loads(first)
    manifest |= {name: change(manifest[name]) for name, change in changes.items()}
    return gzip.compress(archive.line(manifest) + rest)


def flipped(place):
    return WHOLE[:place] + bytes([WHOLE[place] ^ 0x10]) + WHOLE[place + 1 :]


REFUSED = {
    "empty": (b"", "not a Quorum FMEA backup"),
    "text": (b"ID,Failure mode\n", "not a Quorum FMEA backup"),
    "another gzip file": (gzip.compress(b"[1, 2]\n"), "not a Quorum FMEA backup"),
    "half": (WHOLE[: len(WHOLE) // 2], "damaged or incomplete"),
    "last byte missing": (WHOLE[:-1], "damaged or incomplete"),
    "one bit changed": (flipped(len(WHOLE) // 2), "damaged or incomplete"),
    "last row missing": (gzip.compress(gzip.decompress(WHOLE).rsplit(b"\n", 2)[0] + b"\n"), "damaged or incomplete"),
    "no tables": (edited(tables=lambda tables: None), "manifest cannot be read"),
    "newer format": (edited(version=lambda version: version + 1), "from a newer release"),
    "newer migration": (edited(migrations=lambda known: [*known, ["scoring", "9999_later"]]), "scoring.9999_later"),
    "other columns": (edited(tables=lambda tables: [tables[0] | {"columns": ["id"]}, *tables[1:]]), "do not match"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_backup_is_refused_before_the_database_is_touched(case):
    """With no database fixture, any query would fail this test."""
    data, reason = REFUSED[case]
    file = io.BytesIO(data)
    with pytest.raises(BackupError, match=reason):
        loading.load(file, archive.check(file), replace=True)


def test_a_backup_is_one_moment_although_people_go_on_saving(transactional_db, queue, monkeypatch):
    cast = Cast(queue)
    cast.rate_all()
    revision, batches = cast.project.revision, dumping._batches

    def save():
        cast.expert.rate(cast.leak, 1, 1, 1, severity_reason=os.urandom(4).hex())
        cast.add_mode("Added meanwhile")
        connection.close()

    def batches_after_a_save(model):
        if model._meta.db_table in (Project._meta.db_table, Rating._meta.db_table):
            with ThreadPoolExecutor() as pool:
                pool.submit(save).result()
        return batches(model)

    monkeypatch.setattr(dumping, "_batches", batches_after_a_save)
    file = io.BytesIO()
    dumping.dump(file)

    rows = archive.rows_in(file)
    tables = {
        table.name: [dict(zip(table.columns, next(rows), strict=True)) for _row in range(table.rows)]
        for table in archive.check(io.BytesIO(file.getvalue())).tables
    }
    assert cast.project.revision == revision + 4
    assert [project["revision"] for project in tables["assessments_project"]] == [revision]
    assert sorted(rating["severity"] for rating in tables["assessments_rating"]) == ["3", "3", "7", "8", "9", "9"]
    assert set(tables) == set(connection.introspection.table_names()) - {"django_migrations"}


def test_migrations_that_were_squashed_since_are_still_understood():
    first, second, squashed = ("shop", "0001"), ("shop", "0002"), ("shop", "0001_squashed_0002")
    replacement = Migration(squashed[1], "shop")
    replacement.replaces = [first, second]
    loader = Mock(MigrationLoader, replacements={squashed: replacement}, disk_migrations={squashed: replacement})
    loader.graph = Mock(nodes={squashed: replacement})
    assert schema.unknown_migrations(loader, [first, second]) == ""
    assert schema.targets_of(loader, [first, second]) == [squashed]
    assert schema.targets_of(loader, [first]) == [first]
    assert loader.replace_migrations is False


def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path):
    path = tmp_path / "backup"
    path.write_bytes(b"old")
    with pytest.raises(OSError, match="full"), files.writing(path, overwrite=True) as file:
        file.write(b"new")
        raise OSError("full")
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"old")]


def test_a_file_that_appears_during_the_backup_is_not_overwritten(tmp_path):
    path = tmp_path / "backup"
    with pytest.raises(FileExistsError), files.writing(path, overwrite=False):
        path.write_bytes(b"someone else's")
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"someone else's")]


def test_the_commands_name_what_is_wrong_with_a_path(tmp_path, capsys):
    path = tmp_path / "taken"
    path.write_bytes(WHOLE[:100])
    for arguments, reason in [
        (["backup", path], "exists. Choose another name, or add --replace"),
        (["backup", "--replace", tmp_path], "is not a regular file"),
        (["restore", tmp_path / "missing"], "missing (No such file or directory)"),
        (["restore", "--replace", path], "Nothing was changed."),
    ]:
        assert main([str(argument) for argument in arguments]) == 2
        assert reason in capsys.readouterr().err
    assert path.read_bytes() == WHOLE[:100]
