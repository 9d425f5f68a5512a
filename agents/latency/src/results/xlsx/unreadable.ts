import { VisorError } from 'taskvisor';

export function unreadable(reason: string): VisorError {
  return new VisorError(
    'RESULT_FILE_UNREADABLE',
    `It is not a workbook that can be edited safely (${reason}). Save it as .xlsx with no password, or name another file.`,
  );
}
