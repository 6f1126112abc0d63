import io

import xlsxwriter

from tests.shared import EXAMPLES

CASES = EXAMPLES / "import"


def book(sheets):
    """An XLSX from each sheet's lines, with cells between semicolons."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        for name, lines in sheets.items():
            sheet = workbook.add_worksheet(name)
            for row, line in enumerate(lines):
                sheet.write_row(row, 0, line.split(";"))
    return content.getvalue()


def run_case(command, name, *options):
    """The options are for the case's last file."""
    *lists, last = sorted((CASES / name).iterdir())
    for path in lists:
        command("import", path)
    return command("import", last, *options)


def asked(outcome):
    return {question.key: (question.taken, question.blocking) for question in outcome.questions}
