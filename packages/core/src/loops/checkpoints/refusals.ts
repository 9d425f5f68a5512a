import { VisorError } from '@taskvisor/base';
import { VERSION } from './format.js';

export function notACheckpoint(path: string): VisorError {
  return new VisorError('NOT_A_CHECKPOINT', `${path} is not a checkpoint, and was left as it is. Give another path.`);
}

export function newerCheckpoint(path: string, version: number): VisorError {
  return new VisorError(
    'CHECKPOINT_TOO_NEW',
    `The checkpoint ${path} has format version ${version}, and this taskvisor reads version ${VERSION}. Upgrade taskvisor, or give another path.`,
  );
}

export function checkpointInUse(path: string): VisorError {
  return new VisorError(
    'CHECKPOINT_IN_USE',
    `Another run is using the checkpoint ${path}. Wait for it to end, or give another path.`,
  );
}

export function cutCheckpoint(path: string): VisorError {
  return new VisorError(
    'CHECKPOINT_IN_USE',
    `Something else has cut or overwritten the checkpoint ${path} while this run was using it. Run again to go on from what it holds.`,
  );
}

export function damagedCheckpoint(path: string, offset: number): VisorError {
  return new VisorError(
    'CHECKPOINT_DAMAGED',
    `The checkpoint ${path} is damaged at byte ${offset}, and was left as it is. Cut it to ${offset} bytes to keep the results before that, or delete it to start again.`,
  );
}

/** Says what the system's error means for a checkpoint. */
export function explainFileError(path: string, cause: unknown): VisorError {
  if (cause instanceof VisorError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  if (code === 'EISDIR') return notACheckpoint(path);
  if (code === 'EAGAIN') return checkpointInUse(path);
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code)) {
    const text = `The disk has no room for the checkpoint ${path} (${code}). What it holds is kept: make room, and run again.`;
    return new VisorError('CHECKPOINT_DISK_FULL', text, { cause });
  }
  const text = `The checkpoint ${path} cannot be used (${message}). Check that its folder exists and can be written.`;
  return new VisorError('CHECKPOINT_FAILED', text, { cause });
}
