import { sourceStepContract } from 'millwright/sdk/testing';
import { sourceSubjects } from '../../test/test_support/source_subjects.ts';

sourceStepContract(sourceSubjects.bzr);
